//! The compression of the sections that are not used in place.

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    lz4_flex::compress_prepend_size(bytes)
}

pub fn decompress(bytes: &[u8]) -> Option<Vec<u8>> {
    // LZ4 cannot shrink anything more than 255-fold.
    let (size, _) = lz4_flex::block::uncompressed_size(bytes).ok()?;
    (size <= 255 * bytes.len()).then(|| lz4_flex::decompress_size_prepended(bytes).ok())?
}
