//! ICU's built-in tables. ICU takes `backwards` from the locale alone, so the parameter of that
//! name has to change the tables as they are loaded.

use icu_collator::provider::{
    Baked, CollationDiacriticsV1, CollationJamoV1, CollationMetadataV1, CollationReorderingV1,
    CollationRootV1, CollationSpecialPrimariesV1, CollationTailoringV1,
};
use icu_normalizer::provider::{
    Baked as BakedNormalizer, NormalizerNfdDataV1, NormalizerNfdTablesV1,
};
use icu_provider::{DataError, DataPayload, DataProvider, DataRequest, DataResponse};

/// The bit of `CollationMetadata` that reverses the second level.
const BACKWARDS: u32 = 1 << 7;

pub(super) struct Tables {
    pub backwards: Option<bool>,
}

impl DataProvider<CollationMetadataV1> for Tables {
    fn load(&self, request: DataRequest) -> Result<DataResponse<CollationMetadataV1>, DataError> {
        let mut response: DataResponse<CollationMetadataV1> = Baked.load(request)?;
        let mut metadata = *response.payload.get();
        match self.backwards {
            Some(true) => metadata.bits |= BACKWARDS,
            Some(false) => metadata.bits &= !BACKWARDS,
            None => {}
        }
        response.payload = DataPayload::from_owned(metadata);
        Ok(response)
    }
}

macro_rules! unchanged {
    ($source:ident: $($table:ty),+) => {$(
        impl DataProvider<$table> for Tables {
            fn load(&self, request: DataRequest) -> Result<DataResponse<$table>, DataError> {
                $source.load(request)
            }
        }
    )+};
}

unchanged!(Baked: CollationRootV1, CollationTailoringV1, CollationDiacriticsV1, CollationJamoV1);
unchanged!(Baked: CollationReorderingV1, CollationSpecialPrimariesV1);
unchanged!(BakedNormalizer: NormalizerNfdDataV1, NormalizerNfdTablesV1);
