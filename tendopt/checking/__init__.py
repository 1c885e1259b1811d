"""Checking any table or nested settings, with errors that name the place and the cure."""
