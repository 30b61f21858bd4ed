"""The built-in problems. A file dropped here is found with no other edit."""
