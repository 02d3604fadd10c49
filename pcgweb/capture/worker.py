"""The thread for coaching's analysis, which must not hold up the sound of an exam that is shared."""

from concurrent.futures import ThreadPoolExecutor

# One is enough: the analysis holds the interpreter's lock for most of its time.
COACHING = ThreadPoolExecutor(1, thread_name_prefix="pcgweb-coaching")
