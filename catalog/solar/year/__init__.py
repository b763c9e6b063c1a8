"""A mean year's light, from hours, days or monthly means."""
