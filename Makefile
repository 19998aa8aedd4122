.PHONY: site serve test

# Builds the demo site into public/.
site:
	@sh scripts/cargo-with-aom.sh run build

serve:
	@sh scripts/cargo-with-aom.sh run serve

test:
	@sh scripts/cargo-with-aom.sh test
