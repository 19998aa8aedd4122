.PHONY: site test

# Builds the demo site into public/.
site:
	@sh scripts/cargo-with-aom.sh release run -- build

test:
	@sh scripts/cargo-with-aom.sh dev test
