# Each target sets up what it needs, system packages too (through sudo when not root).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Many tests spend their time waiting for ROS or a browser, so three keep two cores busy.
WORKERS ?= 3

.PHONY: demo lab check test lint bench bench-quick generated optima

demo: $(VENV)/.user
	$(BIN)/pursuit run gem --out runs/demo.json.gz --report runs/demo.html

lab: $(VENV)/.user
	@command -v npm >/dev/null || scripts/system-packages nodejs npm
	$(BIN)/pursuit lab

# The quick answer. It needs no system packages.
check: lint
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" --durations=5 $(TESTS)

test: $(VENV)/.dev
	@command -v chromium >/dev/null || scripts/system-packages chromium || echo "No Chromium: the browser tests are left out."
	@scripts/system-packages firefox-esr webkit2gtk-driver xvfb xauth || echo "No Firefox or WebKit: their tests are left out."
	@command -v npm >/dev/null || scripts/system-packages nodejs npm || echo "No npm: the lab's tests are left out."
	@scripts/ros-env true || echo "Gazebo cannot run here: the ROS and Gazebo tests are left out."
	@scripts/install-gz || echo "No gz-sim: its tests are left out."
	@$(BIN)/python test/support/ros2.py || echo "ROS 2's wheels do not install here: the ROS 2 tests are left out."
	$(BIN)/pytest -n $(WORKERS) --dist worksteal --durations=15 $(TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.dev
	@status=0; for script in $(or $(BENCH),bench/[a-z]*.py); do echo "== $$script"; $(BIN)/python $$script || status=1; done; exit $$status

# The headline ratios, in under five minutes.
QUICK = "speed.py against_release step_cost duckiebot start_up" "racer.py gem f1tenth" "lidar.py filter_update" \
	"tuning.py --quick" "leaderboard.py --quick"
bench-quick: $(VENV)/.dev
	@status=0; for words in $(QUICK); do echo "== $$words"; $(BIN)/python bench/$$words || status=1; done; exit $$status

generated: $(VENV)/.user
	$(BIN)/python -m pursuit_lab.course.generate
	$(BIN)/python -m pursuit_lab.release.check

optima: $(VENV)/.dev
	$(BIN)/python -m pursuit_lab.tune.shipped

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/system-packages python3 python3-venv
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade pip

$(VENV)/.user: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet -e '.[all]' || $(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	@touch $@ $(VENV)/.user
