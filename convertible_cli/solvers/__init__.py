"""From an instance to its best plan. Nothing here sees a file, a flag or a console."""
