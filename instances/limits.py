"""Limits on input, far above real use, so that a damaged file is refused quickly."""

MAX_FILE_BYTES = 200 * 2**20
MAX_NESTING = 32
MAX_JSON_VALUES = 20_000_000
MAX_JSON_CONTAINERS = 200_000
MAX_ISLANDS = 10_000
MAX_TABLE_PORTS = 4_200
MAX_SHIPS = 60
MAX_NAME_LENGTH = 200
MAX_NUMBER = 1e15  # products of several such numbers must still fit a float
MIN_POSITIVE = 1e-9
