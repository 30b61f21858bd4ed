"""The built-in algorithms. A file dropped here is found with no other edit."""
