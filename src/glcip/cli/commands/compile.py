import logging

EXAMPLE = ""


def command() -> None:
    """Compile every kernel now, as for an image or a cluster, rather than when first needed."""
    from glcip.explain.rehearsal import rehearse_everything

    logging.getLogger("glcip.compiling").setLevel(logging.WARNING)
    print("Compiling every kernel that is not cached yet; this can take two minutes.", flush=True)
    rehearse_everything()
    print("Done. No command needs to compile until glcip or Numba is upgraded.")
