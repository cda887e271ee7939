"""Yelp's data from Kaggle. kagglehub logs in and finds the files, and we fetch them.

Its own download can hang for ever, and unpacks all of an archive. What it has put into its cache
is only ever read.
"""

import logging
import os
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any, cast

import requests
from kagglehub.cache import Cache
from kagglehub.clients import build_kaggle_client
from kagglehub.handle import parse_dataset_handle
from kagglesdk.datasets.types.dataset_api_service import ApiDownloadDatasetRequest
from requests.adapters import HTTPAdapter

from fairseat.paper import web
from fairseat.paper.datasets.yelp.download import PermanentFailure, TemporaryFailure, download
from fairseat.paper.datasets.yelp.releases import KAGGLE_HANDLE

logger = logging.getLogger(__name__)

DATASET = parse_dataset_handle(KAGGLE_HANDLE)
FILES = {kind: f"yelp_academic_dataset_{kind}.json" for kind in ("business", "review")}


class OnlyInArchive(Exception):
    """Kaggle serves some files of old versions only within the whole archive."""


class HideContentType(HTTPAdapter):
    """Hides the type of the file that the API points to: kagglesdk would load JSON whole."""

    def build_response(self, req: requests.PreparedRequest, resp: Any) -> requests.Response:
        reply = super().build_response(req, resp)
        if req.method == "GET":
            reply.headers.pop("Content-Type", None)
        return reply


def download_from_kaggle(cache: Path) -> Path:
    """The folder with the two files, each of which may be zipped, or else the whole archive."""
    root = Path(os.environ.setdefault("KAGGLEHUB_CACHE", str(cache.absolute())))
    if all(map(_finished_by_kagglehub, FILES.values())):
        return Path(Cache().get_path(DATASET))
    folder = root / f"yelp-version-{DATASET.version}"
    archive = folder.with_suffix(".zip")
    if not archive.exists():
        try:
            for kind, name in FILES.items():
                _link_to_kagglehubs(folder / name)
                download(f"Kaggle's {name}", partial(_locate, name), folder / name, (kind,))
            return folder
        except OnlyInArchive as missing:
            logger.warning("Kaggle has no %s on its own; fetching the whole archive", missing)
    download(f"Kaggle's {KAGGLE_HANDLE}", partial(_locate, None), archive)
    return archive


def _finished_by_kagglehub(name: str) -> Path | None:
    """It marks either the single file as complete, or just the whole version."""
    path = Path(Cache().get_path(DATASET, name))
    marked = Cache().load_from_cache(DATASET, name) or Cache().load_from_cache(DATASET)
    return path if marked and path.is_file() else None


def _link_to_kagglehubs(target: Path) -> None:
    if theirs := _finished_by_kagglehub(target.name):
        with suppress(OSError):  # The file is there already, or else it gets downloaded.
            target.parent.mkdir(exist_ok=True)
            target.symlink_to(theirs.absolute())


def _locate(name: str | None) -> str:
    """The address, signed and short-lived, of a file or of the whole archive."""
    answer: Future[requests.Response] = Future()
    # In a thread that can be left behind, as kagglesdk takes no timeout.
    Thread(target=_ask, args=(name, answer), daemon=True).start()
    try:
        reply = answer.result(web.TIMEOUT_SECONDS)
    except TimeoutError:
        raise TemporaryFailure(f"no answer came in {web.TIMEOUT_SECONDS} seconds") from None
    except requests.HTTPError as error:
        raise _explain(cast(requests.Response, error.response), name) from None
    except requests.JSONDecodeError:
        raise (
            OnlyInArchive(name) if name else PermanentFailure("was answered with broken JSON")
        ) from None
    except requests.RequestException:
        raise
    except (OSError, ValueError) as error:
        raise PermanentFailure(
            f"cannot be asked for, as your login cannot be read ({error})"
        ) from None
    if not reply.history:
        raise PermanentFailure("was answered with a page in place of the file's address")
    return reply.url


def _ask(name: str | None, answer: Future[requests.Response]) -> None:
    request = ApiDownloadDatasetRequest()
    request.owner_slug, request.dataset_slug = DATASET.owner, DATASET.dataset
    request.dataset_version_number = DATASET.version
    if name:
        request.file_name = name
    try:
        with build_kaggle_client() as client:
            with suppress(AttributeError):  # The session is private to kagglesdk.
                for scheme in ("http://", "https://"):
                    client.http_client()._session.mount(scheme, HideContentType())
            reply = client.datasets.dataset_api_client.download_dataset(request)
            reply.close()
        answer.set_result(reply)
    except Exception as error:
        answer.set_exception(error)


def _explain(reply: requests.Response, name: str | None) -> Exception:
    # Kaggle may put the status of an error into the body of a 200.
    status = reply.json()["code"] if reply.ok else reply.status_code
    if status in web.TEMPORARY_STATUSES:
        return TemporaryFailure(f"the server answered {status}", reply)
    if status == requests.codes.not_found:
        return OnlyInArchive(name) if name else PermanentFailure("is not there (404)")
    login = ". Log in: set KAGGLE_API_TOKEN to a token from your Kaggle account's settings"
    return PermanentFailure(
        f"was refused ({status}){login if status in web.LOGIN_STATUSES else ''}"
    )
