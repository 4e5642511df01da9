# What the checks of the hosts share. Sourced in the repository's root, it moves to a scratch folder.
set -euo pipefail

root=$PWD
target=$(realpath "${CARGO_TARGET_DIR:-target}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root/instances/production.nl" .

# The wheel's SCIP and the plugin, under the names that a linker expects.
scip=$("$PYTHON" -c 'import glob, sysconfig
print(*glob.glob(sysconfig.get_path("platlib") + "/pyscipopt.libs/libscip*"))')
mkdir lib
ln -s "$scip" lib/libscip.so
ln -s "$(dirname "$scip")"/* "$target/release/libespcuts.so" lib
c_flags=(-g -Wall -Wextra -Werror -I "$root/include" -L lib "-Wl,-rpath,$work/lib")

# install_conda PACKAGE...: an environment of conda-forge's, in the folder `conda`.
install_conda() {
    micromamba create --quiet --yes --prefix "$work/conda" --override-channels --channel conda-forge \
        "$@" > conda.log || { cat conda.log; exit 1; }
}

# example NAME [PAGE]: the code block of docs/hosts.md, or of that page, that is marked so.
example() {
    awk -v mark="<!-- example: $1 -->" \
        '$0 == mark { found = 1; getline; next } found && /^```/ { exit } found' "$root/docs/${2:-hosts}.md"
}

# Runs an example, whose last line must give the optimum and some cuts.
expect_optimum_and_cuts() {
    "$@" > example.log
    tail -n 1 example.log | grep -E '^optimum 24\.00, [1-9][0-9]* cuts$' || { cat example.log; exit 1; }
}

# Puts a real SCIP 9, with its PySCIPOpt, into the folder `old`.
install_scip_9() {
    "$PYTHON" -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
        --only-binary :all: --target old pyscipopt==5.6.0
}

# Later builds start from a copy of the release build's dependencies. Each compiles espcuts anew,
# so it goes unoptimised: they test packaging, not speed.
reuse_release_build() {
    mkdir -p target .cargo tmp
    cp -a "$target/release" target
    printf '[profile.release.package]\nespcuts.opt-level = 0\nscip_wrapper.opt-level = 0\n' > .cargo/config.toml
    export CARGO_TARGET_DIR=$work/target TMPDIR=$work/tmp
}
