"""Checks a saved run against what its inputs and strategies really give."""

from gridgames.experiments.verification.verifying import Verification, verify

__all__ = ["Verification", "verify"]
