"""Whatever a user gives is used, or named as unused.

A run fills in one record of what it `Reads`. Each key and column that was given is then held against
that record, and gets a verdict.
"""
