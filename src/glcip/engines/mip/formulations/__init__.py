"""The integer programs as plain arrays, one file each."""
