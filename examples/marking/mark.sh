#!/bin/sh
# Marks every .gdp file in a folder with mark.gdp, and prints a line for each.
folder=$(cd "${1:?usage: sh mark.sh FOLDER}" && pwd) || exit 2
for file in "$folder"/*.gdp; do
  if reasons=$(gdp "$(dirname "$0")/mark.gdp" --set "answer=\"$file\"" --time-limit 10 2>&1 >/dev/null); then
    printf 'pass  %s\n' "${file##*/}"
  else
    printf 'FAIL  %s: %s\n' "${file##*/}" "$(printf '%s\n' "$reasons" | sed -n '1{s/^.*\.gdp:[0-9:]* //;p;}')"
  fi
done
