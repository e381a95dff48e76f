# Byth's Table 2.1: the power, in percent, of ten distance tests against clusters.
# Run it in an empty folder, with the tools on the PATH:  make -j -f power.mk
# She simulated 100 patterns for each row, so her figures have standard errors of up to 5.
NSIM := 1000
# The mean size of a cluster, and its diameter.
CLUSTERS := 2_0.05 2_0.02 3_0.1 3_0.05 3_0.03 5_0.15 5_0.1 5_0.07
TESTS := hopkins-f hopkins-n hopkins-star tsquare-f tsquare-n tsquare-star tsquare-e \
         holgate-f holgate-n holgate-b-clustered

SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:
WINDOW := --window 0:1,0:1
SAMPLE := $(WINDOW) --guard 0.2 --sample 9 --seed 2
size = $(word 1,$(subst _, ,$*))
diameter = $(word 2,$(subst _, ,$*))
SIMULATE = simpp $(WINDOW) -m 'clumps(size=$(size),diameter=$(diameter))' -n 500 --nsim $(NSIM) --seed 1

# A row of the table from ppnn's sim,test,statistic,p. Hol_B has one tail, and is judged at 2.5%.
POWER = awk -F, -v start=$(size),$(diameter),$(1) -v tests='$(TESTS)' ' \
    NR > 1 { runs[$$2]++; found[$$2] += $$4 <= ($$2 ~ /holgate-b-/ ? 0.025 : 0.05) } \
    END { \
        n = split(tests, test, " "); \
        for (i = 1; i <= n; i++) start = start "," sprintf("%.1f", 100 * found[test[i]] / runs[test[i]]); \
        print start \
    }'

power.csv: $(foreach c,$(CLUSTERS),random-$(c).row grid-$(c).row)
	echo size diameter sampling $(TESTS) | tr ' ' , | cat - $^ >$@

random-%.row:
	$(SIMULATE) | ppnn $(SAMPLE) | $(call POWER,random) >$@

grid-%.row:
	$(SIMULATE) | ppnn $(SAMPLE) --sampling semi-systematic --listed 0.25 | $(call POWER,semi-systematic) >$@
