"""The job that certifies a run's result, and checks the certificate."""

import lzma

from exactfront.campaign import checksums, records
from exactfront.campaign.jobs import Job
from exactfront.campaign.records import DONE, PARTIAL, SKIPPED, Record
from exactfront.campaign.work import scaled
from exactfront.deadline import Deadline
from exactfront.errors import WrongResult
from exactfront.results.names import CERTIFICATE, CHECKER


def certify(job: Job) -> Record:
    from exactfront import certificates
    from exactfront.verification.certificates import why_no_certificate
    from exactfront.verification.check_certificate import check

    folder, problem = job.step.folder, scaled(job).stated
    if reason := why_no_certificate(problem, job.earlier[0]):
        return {"status": SKIPPED, "message": reason}
    deadline = Deadline(job.step.limits.seconds)
    try:
        verdict = certificates.certify(problem, folder, deadline)
    except WrongResult as error:
        message = str(error).removeprefix(f"{folder}: ")
        return records.failure(message, again=True) | {"refuted": True}
    if not verdict.passed:
        return {"status": PARTIAL, "message": deadline.reason}
    with lzma.open(folder / CERTIFICATE) as file:
        check(file)
    files = {name: checksums.crc32(folder / name) for name in (CERTIFICATE, CHECKER)}
    return {"status": DONE, "files": files}
