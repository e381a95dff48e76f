# The analysis of Byth's chapter 6, for a map of several types about an origin.
# Run it in an empty folder, with the tools on the PATH:
#   make -j -f polar.mk MAP=toadstools.csv DISC=0,0,145 TYPES=species BANDWIDTH=10
# MAP is a plain CSV table, and DISC is X,Y,R. The labels in the column TYPES become file names, so
# they must be single words. Without a MAP, two types are simulated.
MAP := simulated.csv
DISC := 0,0,100
TYPES := type
BANDWIDTH := 10
# Her simple clusters: the mean size, and the diameter.
CLUSTERS := conecluster(2.3,15)
NSIM := 99

THETA := pptheta --window disc:$(DISC) --types $(TYPES)
SMOOTH := --bandwidth $(BANDWIDTH)
SIMULATE := --nsim $(NSIM) --seed 1
first = $(word 1,$(subst +, ,$*))
second = $(word 2,$(subst +, ,$*))
ALONE = $(THETA) --cross $*,$* $(SMOOTH)
BOTH = $(THETA) --cross $(first),$(second)
sector = --sector "$$(awk -F, 'NR == 2 { print $$(NF - 1) "," $$NF }' $(1)-arcs.csv)"

all: radial.png angular.png

include types.mk
PAIRS := $(foreach a,$(NAMES),$(foreach b,$(filter-out $(a),$(NAMES)),$(a)+$(b)))
all: $(foreach end,angles.csv within.csv poisson.png clusters.png,$(NAMES:=-$(end)))
all: $(PAIRS:=-radii.csv) $(PAIRS:=-rotation.log)

types.mk: $(MAP)
	awk -F, -v name=$(TYPES) '{ gsub(/["\r]/, "") } \
	    NR == 1 { for (i = 1; i <= NF; i++) if ($$i == name) at = i; next } \
	    !at || $$at !~ /^[A-Za-z0-9_.]+$$/ { print "no one-word " name " on line " NR > "/dev/stderr"; exit 1 } \
	    !seen[$$at]++ { print "NAMES += " $$at }' $< >$@

simulated.csv:
	{ echo x,y,type; \
	  simpp -m 'conecluster(2.3,15)' -n 120 --window sector:0,0,70,20,220 --seed 1 | sed '1d; s/^1,//; s/$$/,inner/'; \
	  simpp -m conepoisson -n 150 --window disc:0,0,100 --seed 2 | sed '1d; s/^1,//; s/$$/,outer/'; } >$@

# 6.2: where each type is, and whether it has a preferred sector.
radial.csv angular.csv: %.csv: $(MAP)
	pptheta --window disc:$(DISC) --by $(TYPES) --keep-going --stat $* $(SMOOTH) -o $@ $<

%-radii.csv: $(MAP)
	$(BOTH) --stat radii -o $@ $<

%-arcs.csv: $(MAP)
	$(ALONE) --stat arcs -o $@ $<

%-within.csv: $(MAP) %-arcs.csv
	$(ALONE) $(call sector,$*) --stat uniformity $(SIMULATE) -o $@ $<

%-angles.csv: $(MAP)
	$(ALONE) --stat uniformity $(SIMULATE) -o $@ $<

# 6.3: models, in each type's fullest high sector, trimmed to its points.
%-poisson.csv: $(MAP) %-arcs.csv
	$(ALONE) $(call sector,$*) -m conepoisson $(SIMULATE) -o $@ $<

%-clusters.csv: $(MAP) %-arcs.csv
	$(ALONE) $(call sector,$*) -m '$(CLUSTERS)' $(SIMULATE) -o $@ $<

# 6.4: interaction, by turning the second type in the sector of the first. Types that share no
# sector cannot be compared, and the log then says so.
%-rotation.log: $(MAP) $(NAMES:=-arcs.csv)
	{ $(BOTH) $(call sector,$(first)) $(SIMULATE) -o $*-rotation.csv $< && \
	  spplot --title $* -o $*-rotation.png $*-rotation.csv; } 2>$@ || grep 'has no point' $@

%.png: %.csv
	spplot --title $* -o $@ $<

.PHONY: all
.SECONDARY:
.DELETE_ON_ERROR:
