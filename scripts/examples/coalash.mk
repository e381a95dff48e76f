# Percent ash in coal cores: a robust variogram about the trend, a map, and its validation.
# Run it in an empty folder, with the tools on the PATH:  make -j -f coalash.mk
here := $(dir $(lastword $(MAKEFILE_LIST)))
DATA := $(firstword $(wildcard $(here)../data/coalash.csv $(here)../../data/coalash.csv))
TREND := --trend 1

all: ash-data.png ash-variogram.png ash-map.png ash-map.asc ash-xval.png ash-scores.csv

ash-data.png: $(DATA)
	spplot --title 'Ash (%)' -o $@ $<

# One core is far above its neighbours, so the classical estimate would be too high.
ash-variogram.csv: $(DATA)
	vgram $(TREND) --estimator robust --width 1 --cutoff 10 -o $@ $<

ash.model: ash-variogram.csv
	vfit -m nug+sph -o $@ $<

ash-variogram.png: ash-variogram.csv ash.model
	spplot -M ash.model -o $@ $<

ash-map.csv ash-map.asc: $(DATA) ash.model
	krige -M ash.model $(TREND) --grid 0.05:16.95:0.1,0.05:23.95:0.1 --window hull -o $@ $<

ash-map.png: ash-map.csv
	spplot --points $(DATA) -o $@ $<

ash-xval.csv: $(DATA) ash.model
	xval -M ash.model $(TREND) -o $@ $<

ash-xval.png: ash-xval.csv
	spplot -o $@ $<

ash-scores.csv: $(DATA) ash.model
	xval -M ash.model $(TREND) --summary -o $@ $<

.PHONY: all
