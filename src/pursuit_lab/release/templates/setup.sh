#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive
packages=(@PACKAGES@)

if ! { command -v bwrap && python3 -c 'import jinja2, matplotlib, numpy, scipy, tqdm, yaml'; } >/dev/null 2>&1; then
    apt-get update
    apt-get install -y --no-install-recommends \
        bubblewrap python3 python3-jinja2 python3-matplotlib python3-numpy python3-scipy python3-tqdm python3-yaml
fi
if [ ${#packages[@]} -gt 0 ]; then
    python3 -m pip --version >/dev/null 2>&1 || { apt-get update && apt-get install -y python3-pip; }
    PIP_BREAK_SYSTEM_PACKAGES=1 python3 -m pip install "${packages[@]}"
fi
python3 -c 'import sys; sys.exit(sys.version_info < (3, 8) and "Choose a base image with Python 3.8 or later.")'
