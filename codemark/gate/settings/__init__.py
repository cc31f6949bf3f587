"""What the project's own tools are set to object to. Nothing here runs any of them."""
