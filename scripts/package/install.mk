# make install, uninstall, dist and deb. DESTDIR goes before every path, for a staged install.
PREFIX ?= /usr/local
BINDIR = $(PREFIX)/bin
LIBDIR = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
DATADIR = $(PREFIX)/share
MANDIR = $(DATADIR)/man

VERSION := $(shell sed -n 's/^.define SPAT_VERSION "\(.*\)"/\1/p' include/spatial/context.h)

# The scripts take these from the environment, where a path needs no quoting.
export DESTDIR BINDIR LIBDIR INCLUDEDIR DATADIR MANDIR VERSION PACKAGE_LIBS QHULL_LIBS

.PHONY: install uninstall dist deb

install: all
install uninstall:
	scripts/package/files $@ $(LIBRARY) $(TOOLS)

dist:
	scripts/package/dist $(BUILD)

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) install DESTDIR=$(BUILD)/deb/debian/spatial PREFIX=/usr \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	scripts/package/deb $(BUILD)
