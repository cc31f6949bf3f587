"""Read expenses, split them between people, and settle up."""
