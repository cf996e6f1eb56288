#!/usr/bin/env bash
# A worker whose runs all take 1 s, but for eop on the chain: it gives the reply in MOCK_REPLY, or ends if that is "exit".
# Only a worker started through a path that ends in /./mock-worker.sh does so, which makes two builds of one file.
while read -r model _ method _; do
    if [[ $model != chain || $method != eop || $0 != */./mock-worker.sh ]]; then
        echo 1
    elif [[ $MOCK_REPLY == exit ]]; then
        exit 1
    else
        echo "$MOCK_REPLY"
    fi
done
