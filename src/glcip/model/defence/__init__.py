"""Protecting nodes against a spread: the terms, the answer, its wording and its check."""
