"""The words that every part shares: models, periods, selections, units, records and answers.

May import `geo`. Only `arrays`, `calendar`, `records` and `month_rows` load NumPy.
"""
