"""A worker's own process: it takes stages on its input, and answers on its output."""

import os
import pickle
import queue
import sys
import threading

from formwise._pipeline.bench import Bench
from formwise._pipeline.faults import containing_bugs
from formwise._pipeline.records import FormJob


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # nothing that a library prints may get among the answers
    requests: queue.SimpleQueue[tuple[FormJob, int]] = queue.SimpleQueue()

    def listen() -> None:
        # In a thread, so that the end of the run is seen even in the middle of a stage.
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    bench = Bench()
    while True:
        job, number = requests.get()
        answer: object
        try:
            with containing_bugs(job.output.private):
                answer = bench.step(job, number)
        except MemoryError:
            answer = MemoryError()
        except Exception as error:
            answer = error
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except BrokenPipeError:
            os._exit(0)
