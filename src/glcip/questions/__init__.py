"""One module a question, each behind the protocol of `solver.runner`."""
