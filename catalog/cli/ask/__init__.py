"""The commands that answer questions.

May import what `cli` may.
"""
