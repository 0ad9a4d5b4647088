void R_init_minsum_extendr(void *dll);

// R calls this when it loads the package. Naming the Rust side also makes the linker keep it.
void R_init_minsum(void *dll) {
    R_init_minsum_extendr(dll);
}
