# The Wolfcamp aquifer: water that flows to the north-east, kriged in shards about a plane.
# Run it in an empty folder, with the tools on the PATH:  make -j -f wolfcamp.mk
here := $(dir $(lastword $(MAKEFILE_LIST)))
DATA := $(firstword $(wildcard $(here)../data/wolfcamp.csv $(here)../../data/wolfcamp.csv))
PARTS := 1 2 3 4

all: head-directions.png head-variogram.png head-map.png head-map.asc head-scores.csv

# The variogram rises far faster along the flow than across it, which is the mark of a trend.
head-directions.csv: $(DATA)
	vgram --azimuth 45,135 --width 10 --cutoff 150 -o $@ $<

head-directions.png: head-directions.csv
	spplot -o $@ $<

head-variogram.csv: $(DATA)
	vgram --trend 1 --width 10 --cutoff 150 -o $@ $<

head.model: head-variogram.csv
	vfit -m nug+sph -o $@ $<

head-variogram.png: head-variogram.csv head.model
	spplot -M head.model --title 'Residuals from a plane' -o $@ $<

head-map.part%: $(DATA) head.model
	krige -M head.model --trend 1 --grid 300 --shard $*/$(words $(PARTS)) -j 1 -o $@ $<

head-map.csv head-map.asc: $(PARTS:%=head-map.part%)
	spmerge -o $@ $^

head-map.png: head-map.csv
	spplot --points $(DATA) --title 'Piezometric head (ft)' --xlabel miles --ylabel miles -o $@ $<

head-scores.csv: $(DATA) head.model
	xval -M head.model --trend 1 --summary -o $@ $<

.PHONY: all
