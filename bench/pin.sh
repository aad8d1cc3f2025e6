#!/usr/bin/env bash
# "go install" refuses a module with a replace, so bench/go.mod names a commit of the library.
#
#   pin.sh          renews that pin, in go.mod and go.sum, to the last commit of the library
#   pin.sh --check  renews it in a temporary clone, then installs and runs bench from there
set -euo pipefail
cd "$(dirname "$0")/.."

module=github.com/cerrojo-go/cerrojo
library=(. ':!bench' ':!cluster')

fail() {
  echo "pin: $1" >&2
  exit 1
}

# from REPOSITORY COMMAND... runs a command for which the module lives in that repository.
from() {
  local n=${GIT_CONFIG_COUNT:-0}
  env GOWORK=off "GOPRIVATE=$module" GIT_CONFIG_COUNT=$((n + 1)) \
    "GIT_CONFIG_KEY_$n=url.file://$1.insteadOf" "GIT_CONFIG_VALUE_$n=https://$module" "${@:2}"
}

renew() {
  local commit
  [ -z "$(git status --porcelain -- "${library[@]}")" ] || fail "commit your changes to the library first"
  commit=$(git log -1 --format=%H -- "${library[@]}")
  # A rebase changes the hashes of commits that are not on main yet, and would leave the pin dangling.
  git merge-base --is-ancestor "$commit" main || fail "the library's last commit, ${commit:0:12}, is not on main yet"

  # Work on copies, so that a failure changes nothing. The old pin may name a commit that is gone.
  cp bench/go.mod bench/go.sum "$scratch"
  local go=(from "$PWD" go -C bench) copy=-modfile=$scratch/go.mod
  "${go[@]}" mod edit "$copy" "-droprequire=$module"
  "${go[@]}" get "$copy" "$module@$commit"
  "${go[@]}" mod tidy "$copy"
  cp "$scratch/go.mod" "$scratch/go.sum" bench
}

check() {
  local clone=$scratch/clone
  git clone --quiet . "$clone"
  git -C "$clone" checkout --quiet -B main
  commit() {
    git -C "$clone" "$@" add --all
    git -C "$clone" -c user.name=pin -c user.email=pin@invalid -c commit.gpgsign=false commit --quiet --no-verify --allow-empty -m "Try the pin"
  }
  commit "--work-tree=$PWD" # with the work in progress
  git -C "$clone" reset --quiet --hard
  "$clone/bench/pin.sh"
  commit

  cd "$scratch"
  from "$clone" env "GOBIN=$scratch" go install "$module/bench@main"
  ./bench -locks mutex.Mutex -goroutines 2 -duration 5ms | grep mutex.Mutex

  # Another module can import bench/compare.
  mkdir user && cd user
  cp "$clone/bench/main.go" .
  go mod init user
  from "$clone" go get "$module/bench/compare@main"
  from "$clone" go vet .
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
case ${1:-} in
  "") renew ;;
  --check) check ;;
  *) fail "usage: pin.sh [--check]" ;;
esac
