"""A worker process's whole life. It says which job it holds, and runs the chunks that it is sent."""

import pickle

from cellwright.scenarios.children import parent


def main() -> None:
    receive, send = parent()
    send((0, []))
    while True:
        serial, packed, chunk = receive()
        if packed:
            job = pickle.loads(packed)
        send((serial, job.run_remotely(pickle.loads(chunk))))


if __name__ == "__main__":
    main()
