"""The environment that every process of a run needs before it loads NumPy or GRASS."""

_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

SETTINGS = {
    **dict.fromkeys(_THREADS, "1"),  # the processes already fill the cores
    "GDAL_CACHEMAX": "32",  # MB; linked files are read once, in order
    # glibc then reuses one block's memory for the next, where it would ask the kernel anew.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}
