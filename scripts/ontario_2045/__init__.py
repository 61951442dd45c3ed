"""Derives the case in resources/ontario-2045 from published figures and the IESO's reports."""
