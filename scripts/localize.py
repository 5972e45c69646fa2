#!/usr/bin/env python3
import sys

from pursuit_lab.ros.localize import main

if __name__ == "__main__":
    sys.exit(main())
