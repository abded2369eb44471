"""Figures and tables that several kinds of analysis share."""
