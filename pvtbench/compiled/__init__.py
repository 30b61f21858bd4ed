"""What compiled code stands on: the kernel decorator, its disk cache and vector arithmetic."""
