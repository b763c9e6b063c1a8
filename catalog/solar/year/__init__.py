"""A mean year's light, from hours, days or monthly means.

May import `terms`, and `sun`, `sky` and `plane` of `solar`.
"""
