"""Text as people type it and as we print it: names, numbers, angles and lists."""
