"""Work that lasts until it is cancelled."""

import time


def wait_for_stop(job):
    """The work of a job that ends only when the job is stopped."""
    while True:
        job.tick()
        time.sleep(0.01)
