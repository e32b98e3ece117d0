"""One thin module a command, each with a function `command` and an `EXAMPLE` of its arguments."""
