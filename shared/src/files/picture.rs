//! Decodes a logo in bounded memory. A file of a few kilobytes can hold a gigabyte of pixels.

use std::io::Cursor;
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;
use domain::limits;
use domain::refusal::Refusal;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageEncoder, ImageFormat, ImageReader, RgbaImage};

use super::shrink::Shrinker;

const DECODABLE_PIXELS: u64 = limits::DECODABLE_MEGAPIXELS * 1_000_000;
const JPEG_QUALITY: u8 = 90;

/// So that the memory of several uploads does not add up.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// What an image's first bytes say of it.
struct Header {
    format: ImageFormat,
    width: u32,
    height: u32,
    /// It can be decoded a row at a time.
    comes_in_rows: bool,
}

impl Header {
    fn of(file: &[u8]) -> Option<Self> {
        let format = image::guess_format(file).ok()?;
        if format == ImageFormat::Png {
            let mut decoder = png_decoder(file);
            let info = decoder.read_header_info().ok()?;
            let comes_in_rows = !info.interlaced;
            return Some(Self { format, width: info.width, height: info.height, comes_in_rows });
        }
        let reader = ImageReader::with_format(Cursor::new(file), format);
        let (width, height) = reader.into_dimensions().ok()?;
        Some(Self { format, width, height, comes_in_rows: false })
    }

    fn longer_side(&self) -> u32 {
        self.width.max(self.height)
    }

    fn can_be_decoded(&self) -> bool {
        let pixels = u64::from(self.width) * u64::from(self.height);
        let fits_in_memory = self.comes_in_rows || pixels <= DECODABLE_PIXELS;
        fits_in_memory && self.longer_side() <= limits::SHRINKABLE_SIDE
    }
}

/// The file itself, unless it has too many pixels. It blocks.
pub(super) fn logo_to_store(file: Bytes) -> Result<Bytes, Refusal> {
    if is_cut_short(&file) {
        return Err(Refusal::LogoDamaged);
    }
    // A browser may still show what has no header that we can read. A PDF leaves it out.
    let Some(header) = Header::of(&file) else { return Ok(file) };
    if header.longer_side() <= limits::LOGO_SIDE {
        return Ok(file);
    }
    if !header.can_be_decoded() {
        return Err(Refusal::LogoTooManyPixels { width: header.width, height: header.height });
    }
    redraw(&file, &header).ok_or(Refusal::LogoDamaged)
}

/// What may follow the end of a GIF. Further back, those two bytes may be part of the picture.
const GIF_TRAILER_BYTES: usize = 64;

/// Skips the segments before it, since a thumbnail among them has an end of its own.
fn from_first_scan(mut jpeg: &[u8]) -> &[u8] {
    while let [0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] = jpeg {
        let length = usize::from(u16::from_be_bytes([*high, *low]));
        jpeg = jpeg.get(2 + length..).unwrap_or_default();
    }
    jpeg
}

/// Whether it lacks its format's ending. Decoders do not tell: some fill in what is missing.
fn is_cut_short(file: &[u8]) -> bool {
    let last = |mark: &[u8]| file.windows(mark.len()).rposition(|bytes| bytes == mark);
    match file {
        [0x89, b'P', b'N', b'G', ..] => last(b"IEND").is_none(),
        [0xff, 0xd8, segments @ ..] => {
            !from_first_scan(segments).windows(2).any(|bytes| bytes == [0xff, 0xd9])
        }
        // The end of the last block, and then of the file. Some programs write more after it.
        [b'G', b'I', b'F', ..] => {
            let is_padding = |byte: &u8| *byte == 0 || byte.is_ascii_whitespace();
            let ends_there = file.iter().rfind(|byte| !is_padding(byte)) == Some(&b';');
            !ends_there && last(b"\0;").is_none_or(|end| file.len() - end > GIF_TRAILER_BYTES)
        }
        [b'R', b'I', b'F', b'F', size_0, size_1, size_2, size_3, rest @ ..] => {
            rest.len() < u32::from_le_bytes([*size_0, *size_1, *size_2, *size_3]) as usize
        }
        _ => false,
    }
}

/// A stored logo as a file that is safe for any decoder, or `None` if there can be none. It blocks.
///
/// A logo that was stored before there was a limit may have any number of pixels. And a small one may
/// still hide a huge frame or colour profile, so it is redrawn too. A JPEG can hide neither.
pub fn printable_logo(file: &Bytes) -> Option<Bytes> {
    let header = Header::of(file).filter(Header::can_be_decoded)?;
    if header.format == ImageFormat::Jpeg && header.longer_side() <= limits::LOGO_SIDE {
        return Some(file.clone());
    }
    redraw(file, &header)
}

/// A JPEG stays one, and anything else becomes a PNG. Of an animation, the first frame is kept.
fn redraw(file: &[u8], header: &Header) -> Option<Bytes> {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut shrinker = Shrinker::new(header.width, header.height, limits::LOGO_SIDE);
    let orientation = match header.format {
        ImageFormat::Png => decode_png(file, header, &mut shrinker)?,
        ImageFormat::WebP if hides_larger_frame(file, header) => return None,
        _ => decode_whole(file, header, &mut shrinker)?,
    };
    let mut image = DynamicImage::ImageRgba8(shrinker.finish()?);
    image.apply_orientation(orientation);
    let mut image = image.into_rgba8();
    loop {
        let encoded = encode(&image, header.format)?;
        if encoded.len() <= limits::LOGO_BYTES {
            return Some(encoded.into());
        }
        image = halve(&image)?;
    }
}

/// It skips the chunks that are compressed apart from the pixels.
fn png_decoder(file: &[u8]) -> png::Decoder<Cursor<&[u8]>> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_ignore_text_chunk(true);
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder
}

fn decode_png(file: &[u8], header: &Header, shrinker: &mut Shrinker) -> Option<Orientation> {
    let mut reader = png_decoder(file).read_info().ok()?;
    let channels = reader.output_color_type().0.samples();
    if header.comes_in_rows {
        while let Some(row) = reader.next_row().ok()? {
            shrinker.add_row(row.data(), channels);
        }
    } else {
        let mut pixels = vec![0; reader.output_buffer_size()?];
        let frame = reader.next_frame(&mut pixels).ok()?;
        for row in pixels.chunks_exact(frame.line_size) {
            shrinker.add_row(row, channels);
        }
    }
    let exif = reader.info().exif_metadata.as_deref();
    Some(exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms))
}

/// These formats have one byte for each channel.
fn decode_whole(file: &[u8], header: &Header, shrinker: &mut Shrinker) -> Option<Orientation> {
    let mut reader = ImageReader::with_format(Cursor::new(file), header.format);
    // A GIF's frame may be larger than its header says.
    let mut allowed = image::Limits::default();
    allowed.max_alloc = Some(DECODABLE_PIXELS * 4);
    reader.limits(allowed);
    let mut decoder = reader.into_decoder().ok()?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let channels = usize::from(decoder.color_type().channel_count());
    let row_bytes = header.width as usize * channels;
    let mut pixels = vec![0; usize::try_from(decoder.total_bytes()).ok()?];
    decoder.read_image(&mut pixels).ok()?;
    for row in pixels.chunks_exact(row_bytes.max(1)) {
        shrinker.add_row(row, channels);
    }
    Some(orientation)
}

/// A lossy WebP frame states its own size, and the decoder believes it before it compares the two.
fn hides_larger_frame(file: &[u8], header: &Header) -> bool {
    const CHUNK_HEADER: usize = 8;
    let is_larger = |chunk: Option<&[u8]>| match chunk.and_then(|chunk| chunk.get(11..18)) {
        Some(&[0x9d, 0x01, 0x2a, width_low, width_high, height_low, height_high]) => {
            let side = |low: u8, high: u8| u32::from(u16::from_le_bytes([low, high]) & 0x3fff);
            side(width_low, width_high) > header.width
                || side(height_low, height_high) > header.height
        }
        _ => false,
    };
    (0..file.len()).any(|start| match file[start..] {
        [b'V', b'P', b'8', b' ', ..] => is_larger(file.get(start..)),
        // Whatever follows the opacities is taken for such a frame.
        [b'A', b'L', b'P', b'H', size_0, size_1, size_2, size_3, ..] => {
            let size = u32::from_le_bytes([size_0, size_1, size_2, size_3]) as usize;
            is_larger(file.get(start + CHUNK_HEADER + size.next_multiple_of(2)..))
        }
        _ => false,
    })
}

fn halve(image: &RgbaImage) -> Option<RgbaImage> {
    let (width, height) = image.dimensions();
    let mut shrinker = Shrinker::new(width, height, width.max(height).div_ceil(2));
    for row in image.as_raw().chunks_exact(width as usize * 4) {
        shrinker.add_row(row, 4);
    }
    shrinker.finish()
}

fn encode(image: &RgbaImage, source_format: ImageFormat) -> Option<Vec<u8>> {
    let mut file = Vec::new();
    let written = if source_format == ImageFormat::Jpeg {
        JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY).encode_image(image)
    } else {
        let colours = image::ExtendedColorType::Rgba8;
        PngEncoder::new(&mut file).write_image(image, image.width(), image.height(), colours)
    };
    written.ok().map(|()| file)
}
