# Builds $(BUILD)/lib/libspatial.a and $(BUILD)/bin/TOOL.
# CC, CFLAGS, CPPFLAGS and LDFLAGS are the user's; the flags the code needs are added to them.
BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

# openblas comes first so that it, and not GSL's slow copy, supplies cblas.
PACKAGES := openblas lapacke gsl
ifneq ($(filter-out clean dist uninstall,$(or $(MAKECMDGOALS),all)),)
ifneq ($(shell $(PKG_CONFIG) --exists $(PACKAGES) && echo found),found)
$(error $(PKG_CONFIG) cannot find all of: $(PACKAGES). Run scripts/setup, or set PKG_CONFIG_PATH)
endif
PACKAGE_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
PACKAGE_LIBS := $(filter-out -lgslcblas,$(shell $(PKG_CONFIG) --libs $(PACKAGES))) -lm
# Qhull is optional, and only QHULL_TOOLS link it. `make QHULL=no` does without.
QHULL ?= $(shell $(PKG_CONFIG) --exists qhull_r && echo yes || echo no)
QHULL := $(QHULL)
endif

QHULL_TOOLS := spinterp
ifeq ($(QHULL),yes)
QHULL_CFLAGS := -DSPAT_HAVE_QHULL $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags qhull_r))
QHULL_LIBS := $(shell $(PKG_CONFIG) --libs qhull_r)
endif

# Without contraction every instruction set rounds a distance alike.
BASE_FLAGS := -std=c11 -D_GNU_SOURCE -fopenmp -ffp-contract=off -fno-math-errno \
	-Iinclude -Isrc $(PACKAGE_CFLAGS) $(QHULL_CFLAGS)
WARNINGS := -Wall -Wextra
STRICT_WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla -Werror
COMPILE = $(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

ISAS := generic $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_generic := -DSPAT_KERNEL_GENERIC
ISA_FLAGS_avx2 := -DSPAT_KERNEL_AVX2 -mavx2 -mfma -mpopcnt
ISA_FLAGS_avx512 := -DSPAT_KERNEL_AVX512 -mavx512f -mavx512dq -mfma -mpopcnt

VECTOR_SOURCES := $(wildcard src/kernel/vector/*.c)
LIB_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard src/*/*.c)) \
	$(foreach isa,$(ISAS),$(patsubst %.c,$(BUILD)/obj/%-$(isa).o,$(VECTOR_SOURCES)))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tools/cli/*.c))
PLOT_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tools/plot/*.c))
SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/support/*.c))

LIBRARY := $(BUILD)/lib/libspatial.a
CLI_LIBRARY := $(BUILD)/obj/libcli.a
TOOLS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/*.c))
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*.c))

.PHONY: all unit-tests strict clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(LIBRARY) $(TOOLS)
ifneq ($(QHULL),yes)
	@echo "Built without Qhull (libqhull-dev), so spinterp lacks --method tin and natural." >&2
endif

unit-tests: $(UNIT_TESTS)

strict:
	$(MAKE) BUILD=$(BUILD)/strict WARNINGS='$(STRICT_WARNINGS)' all

clean:
	rm -rf $(BUILD)

include scripts/package/install.mk

# `make print-NAME` tells the scripts a variable, so that each flag is written once.
print-%:
	@echo $($*)

$(LIBRARY): $(LIB_OBJECTS)
$(CLI_LIBRARY): $(CLI_OBJECTS)
$(LIBRARY) $(CLI_LIBRARY):
	@mkdir -p $(@D)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(CLI_LIBRARY) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS) $(LDLIBS)

$(BUILD)/bin/spplot: $(BUILD)/obj/tools/spplot.o $(PLOT_OBJECTS) $(CLI_LIBRARY) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS) $(LDLIBS)

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS) $(shell $(PKG_CONFIG) --libs cmocka) $(LDLIBS)

$(QHULL_TOOLS:%=$(BUILD)/bin/%) $(UNIT_TESTS): PACKAGE_LIBS += $(QHULL_LIBS)

# The stamp's name changes when Qhull comes or goes.
$(BUILD)/obj/src/geom/delaunay_qhull.o: $(BUILD)/obj/qhull-$(QHULL).stamp
$(BUILD)/obj/qhull-%.stamp:
	@mkdir -p $(@D)
	@rm -f $(@D)/qhull-*.stamp
	@touch $@

# A table of cases leaves out the fields that are zero.
$(BUILD)/obj/tests/%.o: WARNINGS += -Wno-missing-field-initializers
$(BUILD)/obj/tests/%.o: BASE_FLAGS += -Itests $(shell $(PKG_CONFIG) --cflags cmocka)

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

define VECTOR_RULE
$(BUILD)/obj/%-$(1).o: %.c Makefile
	@mkdir -p $$(@D)
	$$(COMPILE) $(ISA_FLAGS_$(1)) -c -o $$@ $$<
endef
$(foreach isa,$(ISAS),$(eval $(call VECTOR_RULE,$(isa))))

-include $(wildcard $(addprefix $(BUILD)/obj/,*/*.d */*/*.d */*/*/*.d))
