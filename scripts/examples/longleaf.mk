# Longleaf pines: are they random, would clusters explain them, and are neighbours alike in size?
# Run it in an empty folder, with the tools on the PATH:  make -j -f longleaf.mk
here := $(dir $(lastword $(MAKEFILE_LIST)))
DATA := $(firstword $(wildcard $(here)../data/longleaf.csv $(here)../../data/longleaf.csv))
WINDOW := --window 0:200,0:200
SIMULATE := $(WINDOW) --nsim 999 --seed 1
# Fitted by minimum contrast, with spatstat's kppm.
CLUSTERS := -m 'thomas(kappa=0.0025,mu=5.8,sigma=4.1)'

all: pines.png pines-random.png pines-clusters.png pines-sizes.png pines-tests.csv

pines.png: $(DATA)
	spplot $(WINDOW) --title 'Diameter (cm)' -o $@ $<

pines-random.csv: $(DATA)
	ppk $(SIMULATE) --stat L -o $@ $<

pines-clusters.csv: $(DATA)
	ppk $(SIMULATE) --stat L $(CLUSTERS) -o $@ $<

pines-sizes.csv: $(DATA)
	ppk $(SIMULATE) --stat markvar --marks dbh --randomise labels -o $@ $<

pines-%.png: pines-%.csv
	spplot -o $@ $<

# An envelope is not a test over a range of distances; these are.
pines-tests.csv: $(DATA)
	ppk $(SIMULATE) --stat L --test -o $@ $<

.PHONY: all
