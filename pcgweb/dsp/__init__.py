"""Pure array functions: filters, envelopes, wavelets, spectra. Import the module that you need."""
