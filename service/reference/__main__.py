import sys

from service.reference.manual import manual

sys.stdout.buffer.write(manual().encode())
