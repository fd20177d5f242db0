"""Lists and settings put together as an Instance or a Plan."""
