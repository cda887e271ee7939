"""The paper's release from Kaggle, through kagglehub."""

import logging
import os
from pathlib import Path

import kagglehub
import requests
from kagglehub.exceptions import BackendError, CredentialError, DataCorruptionError

from fairseat import web
from fairseat.data.yelp.releases import BY_HAND, KAGGLE_HANDLE
from fairseat.errors import TransferError

logger = logging.getLogger(__name__)

FILES = ("yelp_academic_dataset_business.json", "yelp_academic_dataset_review.json")


def download_from_kaggle(cache: Path) -> Path:
    """The folder with the two files."""
    # Its cache and not `output_dir`: only there does kagglehub resume a cut download.
    os.environ.setdefault("KAGGLEHUB_CACHE", str(cache.absolute()))
    return Path(os.path.commonpath([_fetch(name) for name in FILES]))


def _fetch(name: str) -> Path:
    for attempt in range(1, web.ATTEMPTS + 1):
        try:
            path = Path(kagglehub.dataset_download(KAGGLE_HANDLE, path=name))
        except (requests.RequestException, DataCorruptionError) as error:
            reply = getattr(error, "response", None)
            cause = type(error).__name__ if reply is None else f"status {reply.status_code}"
            if reply is not None and reply.status_code not in web.PASSING_STATUSES:
                break
            if attempt < web.ATTEMPTS:
                logger.warning("Kaggle, %s: %s; trying again", name, cause)
                web.wait_before_retry(attempt, None if reply is None else reply.headers)
        except (BackendError, CredentialError, ValueError) as error:
            cause = str(error)
            break
        else:
            with path.open("rb") as file:
                if not file.read(512).lstrip().startswith(b"<"):
                    return path
            path.unlink()  # or kagglehub would serve it from its cache for ever
            cause = "a web page came in its place"
            break
    raise TransferError(
        f"Kaggle did not deliver {name} ({cause}). It may want you to log in: see kagglehub's "
        f"KAGGLE_API_TOKEN. {BY_HAND}"
    )
