"""What Java, Go, Rust, C, C++ and C# share. Each describes itself in a `Grammar`."""
