"""What a suspect may cost. docs/verifying.md lists these, and what happens beyond each."""

MIB = 1 << 20

FILE_BYTES = 8 * MIB
NOTEBOOK_BYTES = 64 * MIB
FILE_SECONDS = 30.0
READER_MEMORY = 3072 * MIB

ARCHIVE_NESTING = 3
ARCHIVE_MEMBERS = 100_000
UNPACKED_BYTES = 1024 * MIB
UNPACKED_RATIO = 100
"""How many times its own size an archive may unpack to, if that is above UNPACKED_ALWAYS."""
UNPACKED_ALWAYS = 32 * MIB
NESTED_ARCHIVE_BYTES = 128 * MIB
TAR_HEADER_BYTES = 16 << 10

GIT_SECONDS = 900.0

CACHE_BYTES = 512 * MIB

TOO_LARGE = f"larger than the limit of {FILE_BYTES // MIB} MiB a file"
