"""The parts of scripts/release.py."""
