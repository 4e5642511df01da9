# What the checks of the Python package share. It builds the wheel from a clone.
source tests/hosts/common.sh
reuse_release_build
git clone --quiet "$root" repository
unset ESPCUTS_SCIP_LIB SCIPOPTDIR CONDA_PREFIX VIRTUAL_ENV PYTHONPATH LD_LIBRARY_PATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore OMP_NUM_THREADS=1
example python > example.py
example gpkit gpkit > design.py

# install ENVIRONMENT PACKAGE...
install() {
    [[ -d $1 ]] || "$PYTHON" -m venv --without-pip "$1"
    "$PYTHON" -m pip --python "$1/bin/python" install --quiet --no-compile "${@:2}"
}

# run_tests ENVIRONMENT ARGUMENT...
run_tests() { "$1/bin/python" -m pytest --quiet -p no:cacheprovider "${@:2}"; }

# The empty cache shows that the commands use the environment's own SCIP.
expect_solves() {
    XDG_CACHE_HOME=$work/empty expect_optimum_and_cuts "$1/bin/python" example.py
    XDG_CACHE_HOME=$work/empty "$1/bin/espcuts-bench" run production.nl --offline \
        --settings scip,oic --time-limit 20 --out "$1/results"
    [[ $(grep -rl '"status": "optimal"' "$1/results" | wc -l) == 2 ]]
}

# The manual's GPkit example ends with the line that the manual quotes.
expect_design() {
    XDG_CACHE_HOME=$work/empty "$1/bin/python" design.py > design.log
    grep -F "ends with \`$(tail -n 1 design.log)\`" "$root/docs/gpkit.md" || { cat design.log; exit 1; }
}

"$PYTHON" -c 'import cffi' 2> /dev/null || "$PYTHON" -m pip install --quiet cffi
(cd repository && "$PYTHON" -m maturin build --quiet --release --interpreter "$PYTHON" --out ../dist)
wheel=$(echo dist/*.whl)
