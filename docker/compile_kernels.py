"""Fills the kernel cache, by building the sample map and loading the service on it."""

import tempfile

import arcway
from arcway.folders import SAMPLE_MAP
from arcway.service import create_app

with tempfile.TemporaryDirectory() as folder:
    create_app(arcway.build(SAMPLE_MAP, folder, techniques="all"))
