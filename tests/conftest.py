import signal

# A shell ignores Ctrl-C in what it runs in the background, and the commands under test would too.
signal.signal(signal.SIGINT, signal.default_int_handler)
