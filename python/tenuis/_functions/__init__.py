"""The public functions, in a file for each section of the array API standard."""
